"""The controls and questions that several pages share."""
