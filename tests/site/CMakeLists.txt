tp360_tests(site base client online site_store)
target_sources(test_site PRIVATE ../online/job.c ../online/rig.c)
