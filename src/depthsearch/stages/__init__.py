"""The flow of the data: inputs → selection → depth → detections. Each gives a record."""
