// A circular list whose links are embedded in its items. A link that is in no list points to
// itself.
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct list {
    struct list *next, *previous;
} list;

#define ITEM_OF(link, type, member) ((type *)(void *)((char *)(link)-offsetof(type, member)))

// The body may remove `link`, and no other item.
#define FOR_EACH_LINK(link, head)                                                                  \
    for (list * (link) = (head)->next, *link##_after = (link)->next; (link) != (head);             \
         (link) = link##_after, link##_after = (link)->next)

static inline void list_init(list *self) {
    self->next = self->previous = self;
}

static inline bool list_is_empty(const list *self) {
    return self->next == self;
}

static inline void list_prepend(list *head, list *link) {
    link->previous = head;
    link->next = head->next;
    head->next->previous = link;
    head->next = link;
}

static inline void list_append(list *head, list *link) {
    list_prepend(head->previous, link);
}

static inline void list_remove(list *link) {
    link->previous->next = link->next;
    link->next->previous = link->previous;
    list_init(link);
}
