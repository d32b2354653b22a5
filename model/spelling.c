#include "model/spelling.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Drops the zeros that end a fraction, and the point if nothing is left of it. */
static size_t drop_zeros(char *text) {
    size_t length = strlen(text);
    while (text[length - 1] == '0')
        length--;
    length -= text[length - 1] == '.';
    text[length] = '\0';
    return length;
}

cp_word cp_spell_duration(cp_duration duration) {
    static const char *const units[] = {"ns", "us", "ms", "s"};
    int power = 0;
    int64_t divisor = 1;
    for (; power < 3 && duration.ns >= divisor * 1000; power++)
        divisor *= 1000;
    char digits[80];
    snprintf(digits, sizeof digits, "%" PRId64 ".%.*" PRId64 "%018" PRId64, duration.ns / divisor,
             3 * power, duration.ns % divisor, duration.fraction);
    drop_zeros(digits);
    cp_word word;
    snprintf(word.text, sizeof word.text, "%.44s%s", digits, units[power]);
    return word;
}

cp_word cp_spell_probability(int64_t probability) {
    cp_word word;
    snprintf(word.text, sizeof word.text, "%" PRId64 ".%018" PRId64, probability / CP_ONE,
             probability % CP_ONE);
    drop_zeros(word.text);
    return word;
}

cp_word cp_spell_weight(double weight) {
    locale_t locale = cp_plain_locale(), before = uselocale(locale);
    cp_word word;
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(word.text, sizeof word.text, "%.*g", digits, weight);
        if (strtod(word.text, NULL) == weight)
            break;
    }
    uselocale(before);
    freelocale(locale);
    return word;
}
