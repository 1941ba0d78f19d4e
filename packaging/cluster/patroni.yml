# What all the Patroni nodes of a tp360 site have in common. Each node adds its own name, etcd3,
# restapi and postgresql sections; docs/site.md shows them. ./dev cluster uses this file as it is.
scope: tp360

bootstrap:
  initdb:
    - encoding: UTF8
    - locale: C
    - data-checksums

  # Read once, when the cluster is made. Afterwards use patronictl edit-config.
  dcs:
    # A commit waits for a standby, and only that standby may be promoted.
    synchronous_mode: true
    # With no standby, commits wait rather than rest on one disk. So a site of two nodes takes no
    # bookings until its lost node is back; one of three goes on.
    synchronous_mode_strict: true

    # A primary that falls silent is replaced after ttl seconds. Patroni advises no less than 20.
    ttl: 20
    loop_wait: 2
    retry_timeout: 8
    # If only PostgreSQL dies, promote the standby at once rather than wait for crash recovery.
    primary_start_timeout: 0

    postgresql:
      use_pg_rewind: true
      use_slots: true
      parameters:
        fsync: "on"
        full_page_writes: "on"
        synchronous_commit: "on"
        password_encryption: scram-sha-256
        # A former primary needs the log back to the last common checkpoint in order to rejoin.
        wal_keep_size: 2GB
        max_wal_size: 2GB
