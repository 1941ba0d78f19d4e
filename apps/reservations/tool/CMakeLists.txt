tp360_library(reservations_tool base client lib::csv lib::edit lib::xxhash lib::zlib)
tp360_program(tp360-res reservations_tool)
