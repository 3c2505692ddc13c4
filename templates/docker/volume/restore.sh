# One step of restoring the volume at /data. New data is unpacked beside the old, which stays until "commit".
cd /data
case $1 in
  look) fingerprint . ;;
  stage)
    rm -rf "$staging"
    mkdir "$staging"
    tar -C "$staging" --extract --numeric-owner --preserve-permissions
    fingerprint "$staging"
    ;;
  discard) rm -rf "$staging" ;;
  commit)
    chown --reference "$staging" .
    find . -mindepth 1 -maxdepth 1 ! -name "$staging" -exec rm -rf {} +
    find "$staging" -mindepth 1 -maxdepth 1 -exec mv -t . {} +
    rmdir "$staging"
    sync -f .
    ;;
esac
