"""What each column of a table is for, and the samples that follow from that."""
