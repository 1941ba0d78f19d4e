// The structs here mirror LMDB's data format 1, which is in the host's byte order and word size.
#include "monitor/store/structure.h"

#include "emu360/base/memory.h"
#include "monitor/store/keys.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define META_MAGIC 0xBEEFC0DE
#define NO_PAGE SIZE_MAX

enum {
    DATA_FORMAT = 1,
    META_PAGES = 2,
    LEAST_PAGE_BYTES = 4096,
    PAGE_LIMIT_BYTES = 32768,
    DEPTH_LIMIT = 32,
    UNWRITTEN_PAGE_LIMIT =
        1 << 17, // Free pages at the end of the file may never have been written.

    BRANCH_PAGE = 1,
    LEAF_PAGE = 2,
    OVERFLOW_PAGE = 4,
    META_PAGE = 8,
    NODE_OVERFLOWS = 1,
    NODE_IS_DATABASE = 2,
};

typedef struct {
    size_t number;
    uint16_t padding, kind;
    union {
        struct {
            uint16_t offsets_end, nodes_start;
        };
        uint32_t overflow_pages;
    };
} page_header;

typedef struct {
    uint32_t size; // Of the value. In a branch, this and the flags are the child's number.
    uint16_t flags, key_bytes;
} node_header;

typedef struct {
    uint32_t page_bytes; // Only in the free list's.
    uint16_t flags, depth;
    size_t branch_pages, leaf_pages, overflow_pages, records, root;
} tree_header;

typedef struct {
    page_header page;
    uint32_t magic, format;
    size_t address, map_bytes;
    tree_header free_list, databases;
    size_t last_page, transaction;
} meta_page;

typedef enum {
    FREE_LIST,
    DATABASES,
    RECORDS,
} tree_kind;

typedef struct {
    const char *path;
    structure_scope scope;
    failure *why;
    int file;
    size_t page_bytes, last_page;
    uint8_t *claimed; // A bit for each page.
    saved_key floor;  // The last key met in a walk of records, on a branch or a leaf.
    bool floor_is_record;
} walk;

static bool damaged(const walk *self, size_t page, const char *what) {
    return fail(self->why, "%s is damaged at page %zu: %s; restore the folder from a backup",
                self->path, page, what);
}

static bool read_at(const walk *self, size_t page, size_t offset, void *bytes, size_t length) {
    ssize_t got = pread(self->file, bytes, length, (off_t)(page * self->page_bytes + offset));
    if (got < 0)
        return fail(self->why, "cannot read %s: %s", self->path, strerror(errno));
    return (size_t)got == length || damaged(self, page, "the file has been cut short");
}

// Each page has one use: in one tree, or free.
static bool claim(walk *self, size_t page) {
    if (page < META_PAGES || page > self->last_page)
        return damaged(self, page, "it is referred to but does not exist");
    if (self->claimed[page / 8] >> page % 8 & 1)
        return damaged(self, page, "it is used twice");
    self->claimed[page / 8] |= (uint8_t)(1 << page % 8);
    return true;
}

static bool verify_overflow(walk *self, size_t first, size_t value_bytes) {
    page_header header;
    if (!claim(self, first) || !read_at(self, first, 0, &header, sizeof header))
        return false;
    if (header.number != first || header.kind != OVERFLOW_PAGE ||
        header.overflow_pages * self->page_bytes < sizeof header + value_bytes)
        return damaged(self, first, "its header is wrong");
    for (size_t at = 1; at < header.overflow_pages; at++)
        if (!claim(self, first + at))
            return false;
    return true;
}

// The value at this place is a count and then that many page numbers.
static bool verify_free_pages(walk *self, size_t page, size_t offset, size_t value_bytes) {
    size_t *words = allocate(value_bytes + sizeof *words), capacity = value_bytes / sizeof *words;
    bool sound = read_at(self, page, offset, words, value_bytes) &&
                 (words[0] < capacity || damaged(self, page, "a list of free pages is too long"));
    for (size_t at = 1; sound && at <= words[0]; at++)
        sound = claim(self, words[at]);
    free(words);
    return sound;
}

static bool verify_tree(walk *self, const tree_header *tree, tree_kind kind, size_t parent);

// The node's value, or the number of its overflow page, is at `offset`.
static bool verify_value(walk *self, tree_kind kind, size_t page, const uint8_t *bytes,
                         node_header node, size_t offset) {
    if (kind == DATABASES) {
        tree_header tree;
        if (node.flags != NODE_IS_DATABASE || node.size != sizeof tree)
            return damaged(self, page, "a database's entry is malformed");
        memcpy(&tree, bytes + offset, sizeof tree);
        return verify_tree(self, &tree, RECORDS, page);
    }
    if (node.flags & ~NODE_OVERFLOWS || (kind == FREE_LIST && node.key_bytes != sizeof page))
        return damaged(self, page, "a record is malformed");
    if (node.flags) {
        memcpy(&page, bytes + offset, sizeof page);
        offset = sizeof(page_header);
        if (!verify_overflow(self, page, node.size))
            return false;
    }
    return kind != FREE_LIST || verify_free_pages(self, page, offset, node.size);
}

// Keys rise through the walk, except that a record's may equal the branch key before it.
static bool verify_order(walk *self, size_t page, byte_span key, bool is_record) {
    int least = is_record && !self->floor_is_record ? 0 : 1;
    if (key.length > STORE_KEY_LIMIT_BYTES ||
        key_compare(key, saved_key_span(&self->floor)) < least)
        return damaged(self, page, "its keys are out of order");
    saved_key_set(&self->floor, key);
    self->floor_is_record = is_record;
    return true;
}

static bool verify_page(walk *self, tree_kind kind, size_t page, size_t height);

static bool verify_nodes(walk *self, tree_kind kind, size_t page, size_t height,
                         const uint8_t *bytes) {
    page_header header;
    memcpy(&header, bytes, sizeof header);
    if (header.number != page || header.kind != (height ? BRANCH_PAGE : LEAF_PAGE) ||
        header.offsets_end <= sizeof header || header.offsets_end % 2 ||
        header.offsets_end > header.nodes_start || header.nodes_start > self->page_bytes)
        return damaged(self, page, "its header is wrong");
    bool descends = kind != RECORDS || self->scope == STRUCTURE_ALL;
    size_t filled_bytes = 0;
    for (size_t at = sizeof header; at < header.offsets_end; at += sizeof(uint16_t)) {
        uint16_t start;
        node_header node;
        memcpy(&start, bytes + at, sizeof start);
        if (start < header.nodes_start || start + sizeof node > self->page_bytes)
            return damaged(self, page, "a record lies outside it");
        memcpy(&node, bytes + start, sizeof node);
        size_t value_at = start + sizeof node + node.key_bytes, end = value_at;
        if (!height)
            end += node.flags & NODE_OVERFLOWS ? sizeof page : node.size;
        if (end > self->page_bytes)
            return damaged(self, page, "a record lies outside it");
        filled_bytes += (end - start + 1) / 2 * 2;
        byte_span key = {bytes + start + sizeof node, node.key_bytes};
        bool has_key = !height || at > sizeof header; // A branch's first stands for all lower keys.
        if (kind == RECORDS && has_key && !verify_order(self, page, key, !height))
            return false;
        size_t child = (size_t)(node.size | (uint64_t)node.flags << 32);
        if (descends && !(height ? verify_page(self, kind, child, height - 1)
                                 : verify_value(self, kind, page, bytes, node, value_at)))
            return false;
    }
    return header.nodes_start + filled_bytes == self->page_bytes ||
           damaged(self, page, "its records do not fill the space that they should");
}

static bool verify_page(walk *self, tree_kind kind, size_t page, size_t height) {
    uint8_t *bytes = reallocate(NULL, self->page_bytes);
    bool sound = claim(self, page) && read_at(self, page, 0, bytes, self->page_bytes) &&
                 verify_nodes(self, kind, page, height, bytes);
    free(bytes);
    return sound;
}

static bool verify_tree(walk *self, const tree_header *tree, tree_kind kind, size_t parent) {
    if (tree->depth > DEPTH_LIMIT || (tree->depth == 0) != (tree->root == NO_PAGE) ||
        (kind != FREE_LIST && tree->flags))
        return damaged(self, parent, "a database's entry is malformed");
    self->floor.length = 0;
    return tree->depth == 0 || verify_page(self, kind, tree->root, tree->depth - 1u);
}

static bool read_meta(walk *self, size_t page, meta_page *meta) {
    if (!read_at(self, page, 0, meta, sizeof *meta))
        return false;
    size_t bytes = meta->free_list.page_bytes;
    if (meta->magic == META_MAGIC && meta->format > DATA_FORMAT)
        return fail(self->why,
                    "%s has LMDB format version %u, and this tp360 reads %d; use a newer one",
                    self->path, meta->format, DATA_FORMAT);
    if (meta->page.kind != META_PAGE || meta->magic != META_MAGIC || bytes < LEAST_PAGE_BYTES ||
        bytes > PAGE_LIMIT_BYTES || (bytes & (bytes - 1)) || (page && bytes != self->page_bytes))
        return damaged(self, page, "it does not start as a master file does");
    self->page_bytes = bytes;
    return true;
}

static bool verify_file(walk *self, size_t file_bytes) {
    meta_page metas[META_PAGES];
    if (!read_meta(self, 0, &metas[0]) || !read_meta(self, 1, &metas[1]))
        return false;
    size_t latest = metas[0].transaction < metas[1].transaction;
    const meta_page *meta = &metas[latest];
    // Commits go to the two pages in turn.
    if (meta->transaction % META_PAGES != latest ||
        meta->transaction - metas[!latest].transaction != 1 ||
        meta->last_page > file_bytes / self->page_bytes + UNWRITTEN_PAGE_LIMIT)
        return damaged(self, latest, "its header is wrong, or the file has been cut short");
    self->last_page = meta->last_page;
    self->claimed = allocate(self->last_page / 8 + 1);
    return verify_tree(self, &meta->free_list, FREE_LIST, latest) &&
           verify_tree(self, &meta->databases, DATABASES, latest);
}

bool structure_verify(const char *path, structure_scope scope, failure *why) {
    walk self = {
        .path = path, .scope = scope, .why = why, .file = open(path, O_RDONLY | O_CLOEXEC)};
    struct stat status;
    bool sound = self.file >= 0 && fstat(self.file, &status) == 0
                     ? verify_file(&self, (size_t)status.st_size)
                     : fail(why, "cannot open %s: %s", path, strerror(errno));
    if (self.file >= 0)
        close(self.file);
    free(self.claimed);
    return sound;
}
