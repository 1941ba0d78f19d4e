// Each function does what the program of its name does; see there.
#include "bench/core/kernels.h"

#include "emu360/base/bytes.h"

#include <ctype.h>
#include <math.h>

static uint32_t addloop(uint32_t passes) {
    uint32_t table[256] = {1};
    while (passes--) {
        for (size_t i = 1; i < COUNT_OF(table); i++)
            table[i] = 1;
        for (size_t i = 1; i < COUNT_OF(table); i++)
            table[i] += table[i - 1];
        table[0] = table[255] & 0xFFFF;
    }
    return table[0];
}

static uint32_t crc(uint32_t passes) {
    uint32_t remainder = UINT32_MAX;
    while (passes--) {
        for (uint32_t byte = 0; byte < 256; byte++) {
            remainder ^= byte;
            for (int bit = 0; bit < 8; bit++)
                remainder = remainder >> 1 ^ (-(remainder & 1) & 0xEDB88320);
        }
    }
    return remainder;
}

static uint32_t sieve(uint32_t passes) {
    uint8_t flags[8192];
    uint32_t primes = 0;
    while (passes--) {
        memset(flags, 1, sizeof flags);
        for (size_t candidate = 2; candidate < sizeof flags; candidate++) {
            if (!flags[candidate])
                continue;
            primes++;
            for (size_t multiple = 2 * candidate; multiple < sizeof flags; multiple += candidate)
                flags[multiple] = 0;
        }
    }
    return primes;
}

static uint32_t sort(uint32_t passes) {
    int32_t table[201] = {-1};
    uint32_t seed = 1, sum = 0;
    while (passes--) {
        for (size_t i = 1; i < COUNT_OF(table); i++) {
            seed = seed * 69069 + 1;
            table[i] = (int32_t)(seed >> 8);
        }
        for (size_t i = 2; i < COUNT_OF(table); i++) {
            int32_t word = table[i];
            size_t place = i;
            for (; table[place - 1] > word; place--)
                table[place] = table[place - 1];
            table[place] = word;
        }
        sum += (uint32_t)table[101];
    }
    return sum;
}

__attribute__((noinline)) static void mix(uint32_t *value, uint32_t term) {
    *value = *value * 33 ^ term;
}

__attribute__((noinline)) static void step(uint32_t *value, uint32_t count) {
    mix(value, count);
    mix(value, 7);
}

static uint32_t calls(uint32_t passes) {
    uint32_t value = 1;
    for (; passes; passes--)
        step(&value, passes);
    return value;
}

static uint32_t score_words(const char *line) {
    static const char *const keywords[] = {"ON", "TO", "FROM", "CANCEL", "SELL"};
    uint32_t sum = 0;
    for (size_t length; *line; line += length + 1) {
        length = strcspn(line, " .,");
        sum += (uint32_t)length;
        for (uint32_t i = 0; i < COUNT_OF(keywords); i++)
            if (strlen(keywords[i]) == length && memcmp(keywords[i], line, length) == 0)
                sum += i + 1;
    }
    return sum;
}

static uint32_t text(uint32_t passes) {
    static const char source[] =
        "Sell two seats from Boston to Chicago, then cancel the return on Friday.";
    char line[sizeof source];
    uint32_t sum = 0;
    while (passes--) {
        for (size_t i = 0; i < sizeof source; i++)
            line[i] = (char)toupper(source[i]);
        sum += score_words(line);
    }
    return sum;
}

static uint32_t decimal(uint32_t passes) {
    uint64_t total_cents = 0;
    uint32_t lengths = 0;
    for (; passes; passes--) {
        uint32_t cents = (passes % 512 * 2375 + 5) / 10;
        if (cents > 100000)
            cents -= 250;
        total_cents += cents;
        lengths += cents >= 100000 ? 8 : cents >= 10000 ? 6 : cents >= 1000 ? 5 : 4;
    }
    return (uint32_t)(total_cents % 1000000000) + lengths;
}

// Every step is exact, in binary as in hexadecimal floating point.
static uint32_t floating(uint32_t passes) {
    double sum = 0;
    while (passes--) {
        double x = -8;
        for (int point = 0; point < 64; point++) {
            sum += fabs(((3 * x + 5) * x - 7) * x / 2);
            x += 0.25;
        }
    }
    return (uint32_t)(uint64_t)(128 * sum);
}

static uint32_t patch(uint32_t passes) {
    static const uint32_t fields[] = {0x01000000, 0x01020000, 0x01020300, 0x01020304};
    uint32_t sum = 0;
    for (bool is_odd = true; passes; passes--, is_odd = !is_odd)
        sum = (is_odd ? sum ^ passes : 2 * sum) + fields[passes % 4];
    return sum;
}

const kernel kernels[] = {
    {"addloop", addloop, 20000, .is_integer = true, .has_data_last = true},
    {"crc", crc, 1500, .is_integer = true, .has_data_last = true},
    {"sieve", sieve, 250, .is_integer = true, .has_data_last = true},
    {"sort", sort, 300, .is_integer = true, .has_data_last = true},
    {"calls", calls, 300000, .is_integer = false, .has_data_last = false},
    {"text", text, 30000, .is_integer = false, .has_data_last = true},
    {"decimal", decimal, 300000, .is_integer = false, .has_data_last = true},
    {"floating", floating, 15000, .is_integer = false, .has_data_last = true},
    {"patch", patch, 1500000, .is_integer = false, .has_data_last = false},
};
const size_t kernel_count = COUNT_OF(kernels);
