"""Jobs that survive faults: their store in Redis, the Celery queue, and the worker."""
