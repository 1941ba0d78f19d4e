tp360_library(status base event_log jobs online store supervisor)
