tp360_library(config base http ini_file jobs net online site_store)
