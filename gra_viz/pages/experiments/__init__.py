"""The Experiments page: the paper's statistical claims, rerun in seconds or opened from a study's file."""
