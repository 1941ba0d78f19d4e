tp360_tests(supervisor supervisor_rig)
add_subdirectory(rig)
