"""The daily round: closing the day, promising dates, expediting, and the history."""
