tp360_library(online base console link programs protocol steps store supervisor workers lib::inih lib::xxhash)
