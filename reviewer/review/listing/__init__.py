"""The event list: joining marks, detections and decisions into rows."""
