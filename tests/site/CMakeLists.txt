tp360_tests(site base client online site_store)
target_sources(test_site PRIVATE ../jobs/shop.c ../online/job.c ../online/rig.c)
