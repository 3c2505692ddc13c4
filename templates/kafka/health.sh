# A broker opens its port only once it has joined the quorum and read its logs.
exec 3<>/dev/tcp/127.0.0.1/9092
