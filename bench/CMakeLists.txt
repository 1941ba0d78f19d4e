tp360_add_subfolders()
