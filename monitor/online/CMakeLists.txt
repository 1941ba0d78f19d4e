tp360_library(online base console link programs protocol steps store supervisor workers ini_file lib::xxhash)
