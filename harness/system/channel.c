#include "harness/system/channel.h"

#include <errno.h>
#include <sys/socket.h>
#include <unistd.h>

bool hb_channel_send_bytes(const hb_channel *channel, const hb_buffer *bytes)
{
    bool is_open = !bytes->failed;
    for (size_t sent = 0; is_open && sent < bytes->size;) {
        const ssize_t count =
            send(channel->descriptor, bytes->data + sent, bytes->size - sent, MSG_NOSIGNAL);
        is_open = count > 0 || errno == EINTR;
        sent += count > 0 ? (size_t)count : 0;
    }
    return is_open;
}

bool hb_channel_send(const hb_channel *channel, const cJSON *message)
{
    hb_buffer line = {0};
    hb_json_print(&line, message);
    hb_buffer_puts(&line, "\n");
    const bool is_open = hb_channel_send_bytes(channel, &line);
    hb_buffer_free(&line);
    return is_open;
}

bool hb_channel_receive(hb_channel *channel)
{
    char block[16384];
    const ssize_t count = read(channel->descriptor, block, sizeof block);
    return count > 0 ? hb_buffer_append(&channel->received, block, (size_t)count)
                     : count < 0 && errno == EINTR;
}

static const char *line_end(const hb_channel *channel)
{
    return memchr(hb_buffer_text(&channel->received), '\n', channel->received.size);
}

bool hb_channel_has_line(const hb_channel *channel)
{
    return line_end(channel) != NULL;
}

cJSON *hb_channel_await(hb_channel *channel)
{
    const char *end = NULL;
    while (!(end = line_end(channel))) {
        if (!hb_channel_receive(channel)) {
            return NULL;
        }
    }
    hb_buffer *received = &channel->received;
    const size_t length = (size_t)(end - received->data) + 1;
    hb_error ignored;
    cJSON *message = hb_json_parse(received->data, length, &ignored);
    memmove(received->data, end + 1, received->size - length);
    hb_buffer_truncate(received, received->size - length);
    return message;
}
