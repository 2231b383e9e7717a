"""What a reader can do to a review, in layers that `review.Review` completes."""
