"""What every package needs: arrays, spans, boxes, errors, wording and compiled loops."""
