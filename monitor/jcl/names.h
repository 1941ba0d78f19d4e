// The rules for names. Those that pass have no slash and no leading period, so each is safe as the
// name of a host file.
#pragma once

#include <stdbool.h>
#include <stddef.h>

// The length of the run of upper-case letters, digits, @, # and $ at the start of `text`.
size_t jcl_name_length(const char *text);

// 1 to 8 of those characters, with no digit first: a job, step, DD, program or member.
bool jcl_is_name(const char *text);
// Up to 44 characters: such names joined by periods. They may also have hyphens, but not first.
bool jcl_is_data_set_name(const char *text);
// 1 to 6 of those characters, or hyphens.
bool jcl_is_volume_serial(const char *text);

// Divides NAME or NAME(MEMBER) in place. `*member` is "" if there is none. It checks neither.
void jcl_divide_data_set_name(char *text, const char **member);
