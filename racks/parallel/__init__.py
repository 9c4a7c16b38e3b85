"""Any work over many cases, on the local cores or a Dask cluster. It knows nothing of racks."""
