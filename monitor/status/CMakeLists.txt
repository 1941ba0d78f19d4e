tp360_library(status base event_log online store supervisor)
