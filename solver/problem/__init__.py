"""What is to be solved: instances, their conventions, conversions and generators."""
