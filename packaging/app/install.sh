#!/bin/sh
# Add the app in this folder to the user's menu, and have it open EDF and BDF files.
set -eu
app=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
icons=$data/icons/hicolor/scalable/apps
mkdir -p "$data/applications" "$data/mime/packages" "$icons"

cp "$app/seizure-reviewer.svg" "$icons/"
# Inside an entry's quotes, " ` $ and \ take a backslash, each backslash is doubled, and so is %.
program=$(printf '%s' "$app/seizure-reviewer" | sed 's/["`$\\]/\\&/g; s/\\/\\\\/g; s/%/%%/g')
{
    grep -v '^Exec=' "$app/seizure-reviewer.desktop"
    printf 'Exec="%s" %%f\n' "$program"
} > "$data/applications/seizure-reviewer.desktop"

cat > "$data/mime/packages/seizure-reviewer.xml" <<'END'
<?xml version="1.0"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-edf">
    <comment>EDF or BDF recording</comment>
    <glob pattern="*.edf"/>
    <glob pattern="*.bdf"/>
  </mime-type>
</mime-info>
END
# A desktop without these two finds the entry at the next login.
update-mime-database "$data/mime" 2>/dev/null || true
update-desktop-database "$data/applications" 2>/dev/null || true
echo "Seizure Reviewer is in your menu. Keep this folder where it is: $app"
