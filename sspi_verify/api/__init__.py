"""What the commands do: the catalogue, the engines and the formats, put together."""
