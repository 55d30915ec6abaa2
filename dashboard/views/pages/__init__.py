"""One Viewer a page."""
