"""Every sentence about a result, a file to each subject. The same in all three doors."""
