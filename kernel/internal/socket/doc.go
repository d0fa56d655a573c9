// Package socket provides the listening ZeroMQ sockets that a Jupyter kernel needs.
//
// zmq4 speaks ZMTP on each connection, but its own sockets let one peer hold up all the others and
// allocate whatever size a frame claims. Here every connection has its own handshake, reader, writer
// and bounded queue, so sending never blocks and a peer that misbehaves harms only itself.
package socket
