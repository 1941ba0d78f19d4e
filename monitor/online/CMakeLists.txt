tp360_library(online base link programs protocol store supervisor lib::inih lib::xxhash)
