"""Tables and figures in any format."""
