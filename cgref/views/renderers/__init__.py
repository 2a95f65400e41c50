"""The four renderers. Each has `render(document, figures)`, where `figures` maps a figure's name to its address."""
