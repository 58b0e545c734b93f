name: mlflow
uri: null # null: MLFLOW_TRACKING_URI, else mlflow.db in the current folder
experiment: ${oc.env:MLFLOW_EXPERIMENT_NAME,swarmkit} # MLFLOW_EXPERIMENT_ID replaces this default
run_name: null # null: what differs from the other runs of a sweep, then the algorithm, problem and seed
tags: {} # your tags, as in tracking.tags.team=a
max_wait: 30 # seconds that a finished run waits for a store that is out of reach
