"""Selection → depth → detections: functions from model values to typed results."""
