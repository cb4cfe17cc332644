/* One end of the socket to a worker or to Python: one JSON object a line. */
#ifndef HB_HARNESS_SYSTEM_CHANNEL_H
#define HB_HARNESS_SYSTEM_CHANNEL_H

#include "base/json.h"

typedef struct {
    int descriptor;
    hb_buffer received; /* for the owner to free */
} hb_channel;

/* Both are false if the other end is gone. */
bool hb_channel_send(const hb_channel *channel, const cJSON *message);
bool hb_channel_send_bytes(const hb_channel *channel, const hb_buffer *bytes);
/* Waits for more bytes. False if the other end is gone. */
bool hb_channel_receive(hb_channel *channel);
bool hb_channel_has_line(const hb_channel *channel);
/* The next message, for the caller to delete; NULL if it is garbled or the other end is gone. */
cJSON *hb_channel_await(hb_channel *channel);

#endif
