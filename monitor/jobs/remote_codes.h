// The return codes that clients of remote job entry and of the console must know.
#pragma once

enum {
    RETURN_MORE_OUTPUT = 4,     // $OUTPUT
    RETURN_COMMAND_FAILED = 8,  // $CONSOLE
    RETURN_JOB_NOT_ENDED = 256, // $WAIT; otherwise it is the exit status.
};
