/* Text built in a caller's buffer, cut off as snprintf cuts it. */
#ifndef PH_BASE_TEXT_H
#define PH_BASE_TEXT_H

#include <stddef.h>

typedef struct {
    char *bytes;
    size_t size;
    size_t length; /* of the whole text, which may not have fitted */
} ph_text;

enum { PH_NUMBER_TEXT_SIZE = 32 };

ph_text ph_text_over(char *bytes, size_t size);
__attribute__((format(printf, 2, 3))) void ph_text_add(ph_text *text, const char *format, ...);
void ph_text_add_number(ph_text *text, double value);
void ph_text_add_json_string(ph_text *text, const char *string);
/* As few digits as read back to the same value. */
void ph_format_number(double value, char text[PH_NUMBER_TEXT_SIZE]);

#endif
