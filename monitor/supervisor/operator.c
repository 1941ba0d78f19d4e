// WTO, WTL and WTOR: messages to the operator, and the requests that wait for a reply.
#include "monitor/supervisor/tasks.h"

enum {
    LINE_HEADER_BYTES = 4,
    HAS_ROUTING_CODES = 0x8000,
    HAS_MESSAGE_TYPE = 0x1000,
    HAS_MORE_LINES = 0x0040,
    REPLY_FIELDS_BYTES = 8,
    LONGEST_TEXT = 255,
    MESSAGE_INSTRUCTIONS = 1000, // What a line is likely to cost the host.
};

typedef struct {
    list link;
    task *writer;
    uint32_t id;
    uint32_t reply_address, ecb_address;
    uint8_t reply_room;
    bool is_answered; // Then `text` is the reply, which waits for a roll-in.
    size_t length;
    uint8_t text[LONGEST_TEXT];
} open_request;

static bool reject_message(task *caller, const char *fault) {
    task_abend(caller, SYSTEM_ABEND(0xD23), "WTO or WTOR: %s", fault);
    return false;
}

// A halfword length that counts itself, a halfword of flags, and the text.
static bool read_line(task *caller, uint32_t address, byte_span *text) {
    const uint8_t *line = task_fetchable(caller, address, LINE_HEADER_BYTES);
    if (!line || !task_fetchable(caller, address, load_be16(line)))
        return reject_message(caller, "the message is outside the task's storage");
    uint16_t length = load_be16(line);
    if (length < LINE_HEADER_BYTES || length > LINE_HEADER_BYTES + LONGEST_TEXT)
        return reject_message(caller, "the length in the list is not from 4 to 259");
    *text = (byte_span){line + LINE_HEADER_BYTES, length - (size_t)LINE_HEADER_BYTES};
    return true;
}

static void write_line(task *caller, byte_span text) {
    charge(caller->system, MESSAGE_INSTRUCTIONS);
    if (caller->step->options.write_to_operator)
        caller->step->options.write_to_operator(caller, text);
}

// After the first line's codes come its type (2 bytes), an area, the count of lines, and the rest.
static void write_further_lines(task *caller, uint32_t address) {
    uint32_t header;
    if (!task_fetch_word(caller, address, &header)) {
        reject_message(caller, "the message is outside the task's storage");
        return;
    }
    address += 4;
    byte_span text;
    for (uint32_t line = 1; line < (header & 0xFF) && !(caller->pending & PENDING_END) &&
                            read_line(caller, address, &text);
         line++) {
        if (text.length)
            write_line(caller, text);
        address += LINE_HEADER_BYTES + (uint32_t)text.length;
    }
}

static void write_message(task *caller, uint32_t address) {
    byte_span text;
    if (!read_line(caller, address, &text))
        return;
    uint16_t flags = load_be16(text.data - 2);
    write_line(caller, text);
    if (flags & HAS_MORE_LINES)
        write_further_lines(caller, address + LINE_HEADER_BYTES + (uint32_t)text.length +
                                        (flags & HAS_ROUTING_CODES ? 4 : 0) +
                                        (flags & HAS_MESSAGE_TYPE ? 2 : 0));
}

static void ask(task *caller, uint32_t address, uint32_t id) {
    byte_span text;
    if (!read_line(caller, address + REPLY_FIELDS_BYTES, &text))
        return;
    const uint8_t *fields = task_fetchable(caller, address, REPLY_FIELDS_BYTES);
    if (!fields || !task_storable(caller, load_be32(fields), fields[0]) ||
        load_be32(fields + 4) % 4 || !task_storable(caller, load_be32(fields + 4), 4)) {
        reject_message(caller, "the task cannot use the reply area or the ECB");
        return;
    }
    if (!request_admit(caller))
        return;
    open_request *request = allocate(sizeof *request);
    *request = (open_request){.writer = caller,
                              .id = id,
                              .reply_address = load_be32(fields),
                              .ecb_address = load_be32(fields + 4),
                              .reply_room = fields[0],
                              .length = text.length};
    memcpy(request->text, text.data, text.length);
    list_append(&caller->system->operator_requests, &request->link);
    caller->open_requests++;
    write_line(caller, text);
    if (caller->step->options.reply_wanted)
        caller->step->options.reply_wanted(caller, id);
}

void svc_wto(task *caller, void *context) {
    (void)context;
    supervisor *system = caller->system;
    uint32_t address = caller->cpu.gpr[1] & ADDRESS_MASK;
    const uint8_t *first_byte = task_fetchable(caller, address, 1);
    if (first_byte && *first_byte)
        ask(caller, address, ++system->last_request_id);
    else
        write_message(caller, address);
    if (!(caller->pending & PENDING_END)) {
        caller->cpu.gpr[1] = ++system->last_message_id & ADDRESS_MASK;
        caller->cpu.gpr[15] = 0;
    }
}

static void close_request(open_request *self) {
    list_remove(&self->link);
    family_of(self->writer)->requests--;
    self->writer->open_requests--;
    free(self);
}

static void deliver_reply(open_request *self) {
    uint8_t *area = task_storable(self->writer, self->reply_address, (uint32_t)self->length);
    if (area)
        memcpy(area, self->text, self->length);
    event_post(self->writer, self->ecb_address, 0);
    close_request(self);
}

static open_request *first_unanswered(const supervisor *system, uint32_t after_id) {
    const list *requests = &system->operator_requests;
    for (list *link = requests->next; link != requests; link = link->next) {
        open_request *request = ITEM_OF(link, open_request, link);
        if (request->id > after_id && !request->is_answered)
            return request;
    }
    return NULL;
}

bool supervisor_next_request(const supervisor *self, uint32_t after_id, operator_request *found) {
    const open_request *request = first_unanswered(self, after_id);
    if (request)
        *found = (operator_request){request->id, request->writer, {request->text, request->length}};
    return request;
}

bool supervisor_reply(supervisor *self, uint32_t request_id, byte_span text) {
    open_request *request = first_unanswered(self, request_id - 1);
    if (!request || request->id != request_id)
        return false;
    request->is_answered = true;
    request->length = text.length < request->reply_room ? text.length : request->reply_room;
    if (request->length)
        memmove(request->text, text.data, request->length);
    if (!request->writer->step->region.rolled_out)
        deliver_reply(request);
    return true;
}

void operator_deliver_replies(job_step *step) {
    FOR_EACH_LINK(link, &step->system->operator_requests) {
        open_request *request = ITEM_OF(link, open_request, link);
        if (request->is_answered && request->writer->step == step)
            deliver_reply(request);
    }
}

void operator_release(task *self) {
    FOR_EACH_LINK(link, &self->system->operator_requests) {
        open_request *request = ITEM_OF(link, open_request, link);
        if (request->writer == self)
            close_request(request);
    }
}
