"""MLflow. No other package knows of it."""
