/* Advice that a reader has for the user. A message states only its cause, and the reader offers
 * options beside it. Each offer is tried before the user hears of it. */
#ifndef HB_DATASETS_ADVICE_OFFERS_H
#define HB_DATASETS_ADVICE_OFFERS_H

#include "hashbench/buffer.h"

typedef enum {
    /* With an error. */
    HB_OFFER_CHOICE,     /* the file may be sound, and this is one way to read it */
    HB_OFFER_WORKAROUND, /* gets past what looks like damage, so is never added to another offer */
    /* With the latest note. */
    HB_OFFER_ALTERNATIVE,
    HB_OFFER_CURE, /* for the loss that the note tells of */
} hb_offer_kind;

typedef struct {
    hb_offer_kind kind;
    const char *condition; /* a literal that follows "if", or NULL */
    char settings[256];    /* "key=value key=value", where a key is `format` or an option */
    size_t note_end;       /* in the dataset's notes */
} hb_offer;

/* Start from {0}. */
typedef struct hb_offers {
    hb_buffer list; /* hb_offer */
    char items[64]; /* what the items are, such as "users' sets of movies"; "" for their kind */
    char loss[96];  /* what the reading lost, such as "2 columns flattened"; or "" */
} hb_offers;

#endif
