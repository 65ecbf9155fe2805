#include "optimize/text/source_lines.h"

#include <string.h>

enum { CTRL_Z = 0x1A, BYTE_ORDER_MARK = 0xFEFF };

// Carriage returns next to a line feed belong to it; any other ends a line of its own.
// `*lone_until` is the end of the last run of those, so that a long run is measured only once.
static const char *next_line(const char *end, const char **lone_until)
{
    if (end[0] == '\n' && end[1] != '\r') {
        return end + 1;
    }
    const char *feed = end < *lone_until ? *lone_until : end + strspn(end, "\r");
    if (*feed != '\n') {
        *lone_until = feed;
        return end + (*end != '\0');
    }
    const char *after = feed + 1 + strspn(feed + 1, "\r");
    return *after == '\n' ? feed + 1 : after;
}

static uint32_t code_unit(const source_lines *source, size_t index)
{
    size_t width = source->encoding.width;
    const uint8_t *bytes = (const uint8_t *)source->raw.bytes + index * width;
    uint32_t unit = 0;
    for (size_t i = 0; i < width; i++) {
        unit = unit << 8 | bytes[source->encoding.big_endian ? i : width - 1 - i];
    }
    return unit;
}

bool source_lines_make(buffer raw, source_lines *out)
{
    *out = (source_lines){.raw = raw};
    if (!text_detect(&raw, &out->encoding)) {
        return false;
    }
    size_t width = out->encoding.width;
    uint32_t units = (uint32_t)(raw.size / width);
    char *text = out->ascii = calloc(units + 1, 1);
    bool is_plain = strcmp(out->encoding.name, "ASCII") == 0 && !memchr(raw.bytes, 0, raw.size);
    if (text && is_plain) {
        memcpy(text, raw.bytes, units);
    }
    for (size_t i = 0; text && !is_plain && i < units; i++) {
        uint32_t unit = width == 1 ? (uint8_t)raw.bytes[i] : code_unit(out, i);
        text[i] = (char)(unit == 0 ? CTRL_Z : unit < 0x80 ? unit : '\t');
    }
    uint32_t at = width > 1 ? code_unit(out, 0) == BYTE_ORDER_MARK
                            : 3 * (strncmp(raw.bytes, "\xEF\xBB\xBF", 3) == 0);
    bool ok = text && array_push(&out->lines, (text_span){0, at});
    for (uint32_t i = units; ok && i > at && strchr("\n\r \x1A", text[i - 1]); i--) {
        text[i - 1] = (char)(text[i - 1] == CTRL_Z ? '\0' : text[i - 1]); // Old systems' padding.
    }
    for (const char *lone_until = text; ok && text[at];) {
        text_span line = {at, at + (uint32_t)strcspn(text + at, "\r\n")};
        ok = array_push(&out->lines, line);
        at = (uint32_t)(next_line(text + line.end, &lone_until) - text);
    }
    return ok && array_push(&out->lines, (text_span){at, units});
}

void source_lines_free(source_lines *source)
{
    free(source->ascii);
    free(source->raw.bytes);
    array_free(&source->lines);
    *source = (source_lines){0};
}
