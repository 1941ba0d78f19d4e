tp360_tests(trials base client online protocol store supervisor)
target_sources(test_trials PRIVATE ../store/simulated_disk.c)
add_dependencies(test_trials tp360)
