"""What every other package needs: errors, safe writes, the user's folders, progress."""
