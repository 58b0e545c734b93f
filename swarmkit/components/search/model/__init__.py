"""The search that tries its points on models of the objectives and constraints before any is evaluated."""

from swarmkit.components.search.model import search as search
