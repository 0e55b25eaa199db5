"""The engines that look for better plans and bounds."""
