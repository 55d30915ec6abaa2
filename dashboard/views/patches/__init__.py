"""All that reaches into Bokeh's or Panel's internals."""
