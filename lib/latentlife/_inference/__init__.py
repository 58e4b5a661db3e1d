"""From the maximum of either model's likelihood to intervals, predictions and printed results."""
