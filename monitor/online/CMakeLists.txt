tp360_library(online base console link programs protocol store supervisor lib::inih lib::xxhash)
