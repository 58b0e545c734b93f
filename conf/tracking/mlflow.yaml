name: mlflow
uri: null # null: MLFLOW_TRACKING_URI, else mlflow.db in the current folder
experiment: ${oc.env:MLFLOW_EXPERIMENT_NAME,swarmkit}
