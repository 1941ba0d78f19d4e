#include "monitor/programs/assist_deck.h"

#include "emu360/base/text.h"

// The card that is just this word, or NULL. With more on it, the word is an ordinary label.
static char *find_card(char *text, const char *word) {
    for (char *card = text; (card = strstr(card, word)); card++) {
        const char *rest = card + strlen(word);
        size_t blanks = strspn(rest, " ");
        bool sequenced = strlen(word) + blanks >= 72;
        if ((card == text || card[-1] == '\n') &&
            (sequenced || rest[blanks] == '\n' || !rest[blanks]))
            return card;
    }
    return NULL;
}

static void split_text(buffer *file, buffer *cards) {
    char *text = buffer_text(file);
    if (strncmp(text, "$JOB ", 5) == 0 || strncmp(text, "$JOB\n", 5) == 0)
        text[0] = '*';
    char *entry = find_card(text, "$ENTRY");
    if (!entry)
        return;
    char *data = entry + strcspn(entry, "\n");
    data += *data == '\n';
    const char *stop = find_card(data, "$STOP");
    if (cards)
        buffer_append(cards, data, stop ? (size_t)(stop - data) : strlen(data));
    file->length = (size_t)(entry - text);
}

void assist_deck_split(buffer *file, buffer *cards) {
    if (!file->length || !memchr(file->data, '$', file->length))
        return;
    buffer text = {0};
    failure ignored; // The assembler will say what is wrong with the text.
    buffer_append(&text, file->data, file->length);
    if (!text_normalize(&text, &ignored)) {
        buffer_free(&text);
        return;
    }
    buffer_free(file);
    *file = text;
    split_text(file, cards);
}
