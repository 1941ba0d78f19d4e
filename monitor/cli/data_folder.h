// What the commands that work on a service's folders must know of one before they touch it.
#pragma once

#include "emu360/base/failure.h"

// Fails if the folder is another user's, whose service could not read what root would write there.
bool folder_suits_user(const char *folder, failure *why);

// Whether it is the data folder of a monitor that keeps its master file in PostgreSQL.
bool folder_is_of_site(const char *folder);
// Makes it an ordinary data folder again.
bool folder_leave_site(const char *folder, failure *why);
