-- Fails wherever storing a job would: on a full server, a replica, or a disk that takes no writes.
stop_if_full()
