tp360_library(event_log base console Threads::Threads)
