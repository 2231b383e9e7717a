"""What leaves a review: annotation files, copies, clips, the audit trail and the report."""
